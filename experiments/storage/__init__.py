"""Write run folders safely, and read those of every release."""
