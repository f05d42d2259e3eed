"""Running a sweep: design → chunks → workers → folder."""
