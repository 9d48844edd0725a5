"""The lessons' figures. All are short enough to sit beside their controls on a projector."""

HEIGHT = 370
