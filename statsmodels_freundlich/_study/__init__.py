"""From a file's tubes and the settings to all that is shown of them."""
