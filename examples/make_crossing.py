"""Prints ``crossing.csv``: made-up traffic on two crossing roads, recorded once a second."""

import random

ARM = 400.0  # m from the crossing to the edge of the map
LANE = 2.0  # m from the middle of the road
SECONDS = 3
HEADINGS = {"east": (1, 0), "west": (-1, 0), "north": (0, 1), "south": (0, -1)}


def main() -> None:
    draw = random.Random(0).random
    print("time,id,x,y")
    rows = []
    for heading, (east, north) in HEADINGS.items():
        start, speed, number = ARM, 10 + 4 * draw(), 0
        while (start := start - 8 - 24 * draw()) > -ARM - speed * SECONDS:
            number += 1
            for time in range(SECONDS + 1):
                if abs(along := start + speed * time) <= ARM:
                    x, y = along * east + LANE * north, along * north - LANE * east
                    rows.append(f"{time},{heading}-{number},{x:.1f},{y:.1f}")
    print(*sorted(rows), sep="\n")


if __name__ == "__main__":
    main()
