# Tell the classes of data.label apart.
_target_: pdeeg.targets.classes.Classes
