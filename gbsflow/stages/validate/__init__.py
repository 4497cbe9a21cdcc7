"""The validate stage: checks a whole run against the schema, and turns its valid rows into claims."""
