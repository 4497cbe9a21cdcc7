"""Deduplicate historical-50k with Splink, unsupervised. `matching.py splink` runs this.

python benchmarks/matching_splink.py RECORDS.csv PAIRS.csv
"""

import sys

import pandas as pd
import splink.comparison_library as cl
from splink import DuckDBAPI, Linker, SettingsCreator, block_on

BLOCKS = [
    ("first_name", "surname"),
    ("surname", "dob"),
    ("first_name", "dob"),
    ("postcode_fake", "first_name"),
    ("postcode_fake", "surname"),
    ("dob", "birth_place"),
    ("postcode_fake", "dob"),
]


def main(records: str, output: str) -> None:
    settings = SettingsCreator(
        link_type="dedupe_only",
        unique_id_column_name="id",
        blocking_rules_to_generate_predictions=[block_on(*columns) for columns in BLOCKS],
        comparisons=[
            cl.NameComparison("first_name"),
            cl.NameComparison("surname"),
            cl.DateOfBirthComparison("dob", input_is_string=True),
            cl.PostcodeComparison("postcode_fake"),
            cl.ExactMatch("birth_place").configure(term_frequency_adjustments=True),
            cl.ExactMatch("occupation").configure(term_frequency_adjustments=True),
        ],
    )
    linker = Linker(DuckDBAPI().register(pd.read_csv(records, dtype=str)), settings, log_level="ERROR")
    strict = [block_on("first_name", "surname", "dob"), block_on("surname", "postcode_fake")]
    linker.training.estimate_probability_two_random_records_match(strict, recall=0.6)
    linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=0)
    for rule in (block_on("first_name", "surname"), block_on("dob")):
        linker.training.estimate_parameters_using_expectation_maximisation(rule)
    pairs = linker.inference.predict(threshold_match_probability=0.9).as_pandas_dataframe()
    pairs[["id_l", "id_r"]].set_axis(["left_id", "right_id"], axis=1).to_csv(output, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
