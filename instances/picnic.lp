Maximize
 joy: 5 tent + 4 stove + 2 pot + apples + [ 6 stove * pot ] / 2
Subject To
 weight: 6 tent + 3 stove + 2 pot + 2 apples <= 9
Bounds
 apples <= 3
Binary
 tent stove pot
General
 apples
End
