"""The engine for any disease, any measure and timed contacts, and the tables that it needs."""
