"""The one reader of a table's times: for a case, a forecast, the actuals and a history."""
