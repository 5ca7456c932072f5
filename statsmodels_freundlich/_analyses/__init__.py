"""What is worked out from fitted isotherms."""
