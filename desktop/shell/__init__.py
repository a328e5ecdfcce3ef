"""The frame around the pages: the steps, the header, the menus and the first screen."""
