"""What every kind of study is built from: its base class, points, swept inputs and tables of samples."""
