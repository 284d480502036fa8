"""Stopline watches reliability demonstration tests."""

import sys

from stopline.moved import Forwarder

sys.meta_path.insert(0, Forwarder())
