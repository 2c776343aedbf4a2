"""UniDip (Maurus and Plant 2016) and TailoredDip (Bauer and others 2023)."""
