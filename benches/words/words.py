"""The job of samples/words.lisp."""

import sys
from collections import Counter


def main() -> None:
    counts: Counter[str] = Counter()
    with open(sys.argv[1], encoding="utf-8") as lines:
        for line in lines:
            counts.update(line.lower().split())
    for word, count in sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))[:10]:
        print(count, word)
    print(counts.total(), "in all")


main()
