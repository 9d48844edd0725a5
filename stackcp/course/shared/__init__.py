"""What more than one lesson uses."""
