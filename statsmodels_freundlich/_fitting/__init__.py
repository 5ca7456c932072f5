"""From a table of tubes, through an estimator, to the record of fitted isotherms."""
