"""What the studies, `audit` and `stats` share: several runs under one MLflow parent, with one report."""
