"""The Preview panel, which draws an algorithm's result for what the map shows while its parameters are tried."""
