"""The model behind a road's report, and what it leaves out."""

from collections.abc import Sequence

from v2vmatch.bench.roads.records import Settings, Simulation
from v2vmatch.bench.schedulers.records import Kind
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports.document import Block, Bullets, Code, Heading, Paragraph, Strong, Text
from v2vmatch.reports.text import listed, percent

_LEFT_OUT = (
    "Buildings and vehicles in the way: one path-loss formula serves every link.",
    "The cost of knowledge and of signalling. Each scheduler gets what its row says, "
    "without error and for nothing, which favours those that know more.",
    "Error curves, retransmissions, control channels, Doppler shift and a receiver's saturation.",
    "Movement within a period, and delay: a late allocation is counted, but still goes on the air.",
)


def model_blocks(simulation: Simulation, seeds: Sequence[int] = ()) -> list[Block]:
    """``seeds`` are those of a campaign, whose runs share all other settings."""
    drawn = f"seeds are {listed(map(str, seeds))}" if seeds[1:] else ""
    drawn = drawn or f"seed is {simulation.settings.seed}"
    return [
        Heading("Model"),
        Bullets([*_parts(simulation.settings), *_options(simulation)]),
        Heading("What it leaves out", 3),
        Bullets(_LEFT_OUT),
        Paragraph(
            "The radio's values follow open simulators (WiLabV2Xsim, ns-3), not the 3GPP reports "
            f"themselves. The {drawn}. Times were taken on: "
            f"{simulation.machine}."
        ),
    ]


def _parts(settings: Settings) -> list[Text]:
    overlap = (
        f"Vehicles within reach of another cluster join it too, until {settings.overlap:.0%} of a "
        "full cluster is shared."
        if settings.overlap
        else "They are disjoint."
    )
    return [
        [
            Strong("Radio."),
            f" 5.9 GHz, {settings.power:g} dBm, 3 dBi antennas at 1.5 m, a noise figure of 9 dB. "
            "Every 100 ms each vehicle sends 200 bytes on one of "
            f"{counted(settings.subframes, 'subframe')} × "
            f"{counted(settings.subchannels, 'subchannel')} of 1.26 MHz.",
        ],
        [
            Strong("Clusters."),
            " Each period the vehicles are cut across their direction of greatest spread, into "
            f"equal clusters of at most {settings.cluster_size:,}. {overlap}",
        ],
        [
            Strong("Channel."),
            " Path loss ",
            Code(settings.path_loss),
            f", shadowing with σ = {settings.sigma:g} dB that decorrelates over "
            f"{settings.decorrelation:g} m, and Rayleigh fading that is new for each resource and "
            "period. All schedulers meet the same channel.",
        ],
        [
            Strong("Weights."),
            " B·log2(1 + SINR) to the vehicle's listener: the farthest vehicle within the reach of "
            f"{settings.reach:g} m, or else the nearest. The interference is what the vehicle "
            "sensed from other clusters in the period before, under the same scheduler.",
        ],
        [
            Strong("Reception."),
            " A receiver that is not sending in that subframe decodes from an SINR of "
            f"{settings.threshold_db:.1f} dB. Every other sender of the subframe interferes: in "
            "full on the same subchannel, and by in-band emission on the others.",
        ],
    ]


def _options(simulation: Simulation) -> list[Text]:
    limit, tuning = simulation.settings.time_limit, simulation.settings.tuning
    found: list[Text] = []
    if simulation.notes:
        found.append([Strong("Notes."), " " + " ".join(simulation.notes)])
    if skip := simulation.settings.skip:
        found.append([Strong("Start."), f" The first {skip:g} s of the road are left out."])
    if limit is not None:
        found.append([Strong("Time limit."), f" A solver gets {duration(limit, None)} a period."])
    if tuning is None:
        return found
    kinds = {outcome.kind for outcome in simulation.outcomes}
    if any(kind.startswith(Kind.RECEPTION) for kind in kinds):
        levels = listed(f"{level:g}" for level in tuning.power_levels or ())
        powers = f", and chooses each vehicle's power among {levels} dBm" if levels else ""
        visits = f" It starts from the period before, makes up to {counted(tuning.rounds, 'round')}"
        found.append([Strong("reception."), f"{visits} over the clusters{powers}."])
    for kind in sorted(kinds & {Kind.MODE4, Kind.MODE2}):
        window, threshold = tuning.sensing(kind)
        fewest, most = tuning.counter or (5, 15)
        found.append(
            [
                Strong(f"{kind}."),
                f" Sensing over {window:,} ms, reservations from {threshold:g} dBm, "
                f"{percent(tuning.candidate_share)} of the resources as candidates, counters from "
                f"{fewest} to {most}, and a keep probability of {tuning.keep_probability:g}. It "
                "settles on the first positions before anything is counted.",
            ]
        )
    return found
