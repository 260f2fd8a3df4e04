"""Problems and notes as kinds with facts and remedies. They are worded last, for their reader."""
