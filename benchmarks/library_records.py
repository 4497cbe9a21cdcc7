"""Times `gbsflow check library` on generated MARC records against pymarc's parsing of them.

python benchmarks/library_records.py [--records 100000] [--ingest]
"""

import argparse
import os
import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pymarc

SYLLABLES = [a + b for a in "bcdfglmnprstv" for b in ("a", "e", "i", "o", "u", "ar", "en", "is")]
SYLLABLES += ["lé", "rü"]
GBSFLOW = "from gbsflow.cli import main; main()"
PARSE = "import pymarc, sys; sum(1 for _ in pymarc.MARCReader(open(sys.argv[1], 'rb')))"


def words(seed: str, count: int) -> str:
    chance = random.Random(seed)
    return " ".join("".join(chance.choices(SYLLABLES, k=3)) for _ in range(count)).capitalize()


def generate(path: Path, count: int) -> None:
    """Records of about 20 fields, as in a university catalogue: two for each work, six for each author."""
    chance = random.Random(1)

    def name(number: int) -> str:
        born = 1700 + number % 250
        return f"$a{words(f's{number}', 1)}, {words(f'f{number}', 1)},$d{born}-{born + 70}"

    with path.open("wb") as stream:
        for number in range(count):
            work = chance.randrange(count * 5 // 8 + 1)
            author, year, title = work // 4, chance.randrange(1900, 2025), words(f"t{work}", 4)
            translated = chance.random() < 0.2
            language = chance.choice(["fre", "ger", "ita"]) if translated else "eng"
            proper = words(f"{work}{language}", 4) if translated else title
            fields = [
                ("010", f"  $a{year}{number:06}"),
                ("020", f"  $a978{number:010} (pbk.)"),
                ("035", f"  $a(OCoLC){number}"),
                ("040", "  $aDLC$beng$cDLC$dOCLCO"),
                ("050", f"00$aPR{work % 9000}$b.A{number % 90} {year}"),
                ("082", f"00$a{work % 999}.7$223"),
                ("100", f"1 {name(author)}."),
                *([("240", f"10$a{title}.$l{language}")] if translated else []),
                ("245", f"10$a{proper} :$b{words(f'b{work}', 3)} /$c{words(f'f{author}', 1)}."),
                ("260", f"  $a{words(f'p{number % 200}', 1)} :$b{words(f'h{number % 2000}', 2)},$cc{year}."),
                ("300", f"  $a{chance.randrange(60, 900)} p. :$bill. ;$c22 cm."),
                *(
                    [("490", f"0 $a{words(f'r{number % 3000}', 3)} ;$v{number % 97}")]
                    if number % 3 == 0
                    else []
                ),
                ("500", f"  $a{words(f'n{number % 50}', 8)}."),
                ("504", "  $aIncludes bibliographical references and index."),
                ("650", f" 0$a{words(f'c{work % 5000}', 2)}."),
                ("650", f" 0$a{words(f'c{work % 701}', 2)}$xHistory."),
                *([("700", f"1 {name(count + number % 4000)},$etranslator.")] if translated else []),
                *([("852", f"  $aMain$bStacks$hPR{work % 9000}$p3{number:08}")] if number % 2 else []),
            ]
            record = pymarc.Record(leader="00000nam a2200000 a 4500")
            fixed = f"200101s{year}    xx {' ' * 17}{language} d"
            for tag, data in (
                ("001", f"g{number}"),
                ("003", "GEN"),
                ("005", "20200101000000.0"),
                ("008", fixed),
            ):
                record.add_field(pymarc.Field(tag, data=data))
            for tag, text in fields:
                subfields = [pymarc.Subfield(part[0], part[1:]) for part in text.split("$")[1:]]
                record.add_field(pymarc.Field(tag, pymarc.Indicators(text[0], text[1]), subfields))
            stream.write(record.as_marc())


def measure(label: str, home: Path, *arguments: str) -> tuple[float, float]:
    """Runs Python with these arguments. Prints its time, and the peak memory of it or its largest child."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-c", *arguments],
        env=environment | {"GBSFLOW_HOME": str(home)},
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{label} failed.")
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"{label:8}{wall:7.1f} s {cpu:7.1f} s of CPU {peak:7.0f} MB")
    return wall, cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--ingest", action="store_true", help="also load them into a new private server")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        path, home = Path(folder) / "generated.mrc", Path(folder) / "home"
        generate(path, options.records)
        print(f"{options.records:,} records, {path.stat().st_size / 1e6:.0f} MB")
        parsing = measure("pymarc", home, PARSE, str(path))
        checking = measure("check", home, GBSFLOW, "check", "library", str(path))
        wall, cpu = (ours / theirs for ours, theirs in zip(checking, parsing, strict=True))
        print(f"check takes {wall:.2f} times as long, and {cpu:.2f} times the CPU")
        if options.ingest:
            try:
                measure("ingest", home, GBSFLOW, "ingest", "library", str(path))
            finally:
                measure("stop", home, GBSFLOW, "db", "stop")


if __name__ == "__main__":
    main()
