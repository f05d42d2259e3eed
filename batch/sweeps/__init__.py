"""Running a sweep: design → blocks → workers → folder."""
