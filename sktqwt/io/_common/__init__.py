"""What the readers of all formats share: cells, options and results, channels, BIDS files."""
