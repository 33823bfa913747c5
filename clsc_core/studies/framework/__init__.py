"""What every kind of study is built from: points, their records, and the inputs that they vary."""
