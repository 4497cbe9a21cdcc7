"""The transform stage: each rule of a mapping becomes one query over the staged tables."""
