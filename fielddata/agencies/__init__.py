"""What each known agency's export means."""
