"""What each contract must hold, what it holds, and what that is worth on a day."""
