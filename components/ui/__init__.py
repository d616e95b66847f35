"""What a panel can show: blocks, formats, figures. It knows nothing of pages or of Dash."""
