"""Everything that changes the books. The command line, the portal, the API and the scheduler call
these, and none of them checks a role, opens a transaction or connects a service by itself.
"""
