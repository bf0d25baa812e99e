"""`evc bench`: what a cycle costs, and how punctual the scheduler is."""
