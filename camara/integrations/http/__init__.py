"""HTTP for every outside service: one request, bounded in time and in size."""
