def report(what, measured, *, least=None, most=None):
    target, met = (f"at least {least}", measured >= least) if most is None else (f"at most {most}", measured <= most)
    print(f"{what:72}{measured:8.3g}  {target}: {'met' if met else 'MISSED'}", flush=True)
