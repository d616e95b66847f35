"""Long work, done in other processes and shared between all who ask for it.

A job is named after its content, by the server. The browser only asks again for its panels, so
any web process can carry on what another began, and nothing that it sends is ever unpickled.
"""
