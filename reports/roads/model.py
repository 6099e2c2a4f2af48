"""The model behind a road's report, and what it leaves out."""

from v2vmatch.bench.roads.records import Settings, Simulation
from v2vmatch.formulations.support.wording import counted, duration
from v2vmatch.reports.document import Block, Bullets, Code, Heading, Paragraph, Strong, Text

_LEFT_OUT = (
    "Buildings and vehicles in the way: one path-loss formula serves every link.",
    "The cost and the age of channel knowledge. The scheduler knows this period's fading on every "
    "resource, which favours those that use the weights.",
    "The signalling between clusters. reuse-distance and in-turns know what other clusters have "
    "just chosen, at no cost. The others know only the period before.",
    "Error curves, retransmissions, control channels, Doppler shift and a receiver's saturation.",
    "Movement within a period, and delay: a late allocation is counted, but still goes on the air.",
)


def model_blocks(simulation: Simulation) -> list[Block]:
    return [
        Heading("Model"),
        Bullets(_parts(simulation.settings)),
        Heading("What it leaves out", 3),
        Bullets(_LEFT_OUT),
        Paragraph(
            "The radio's values follow open simulators (WiLabV2Xsim, ns-3), not the 3GPP reports "
            f"themselves. The seed is {simulation.settings.seed}. Times were taken on: "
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
    limit = settings.time_limit
    return [
        [
            Strong("Radio."),
            " 5.9 GHz, 23 dBm, 3 dBi antennas at 1.5 m, a noise figure of 9 dB. Every 100 ms each "
            f"vehicle sends 200 bytes on one of {counted(settings.subframes, 'subframe')} × "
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
        [
            Strong("Schedulers."),
            " The solver maximizes the sum of weights"
            f"{'' if limit is None else f', within {duration(limit, None)}'}. greedy gives each "
            "vehicle its best free resource, random any free one, and reuse-distance the one whose "
            "nearest user is farthest away. These three visit vehicles in random order, shared "
            "ones first. in-turns solves one cluster after another exactly, with weights from "
            "what the earlier ones have just chosen.",
        ],
    ]
