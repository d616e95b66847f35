"""What servers and workers share: their settings, and the set-up of a process."""
