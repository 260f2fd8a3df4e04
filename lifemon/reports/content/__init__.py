"""What a report says, as blocks that the page, the PDF, the terminal and the mail lay out.

Nothing here loads numpy, scipy or matplotlib: `lifemon status` and the alerts must be quick.
"""
