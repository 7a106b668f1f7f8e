"""The least cost with full foresight: a linear program, written around the cheapest real run."""
