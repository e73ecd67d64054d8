def scaled(power, share):
    return power * share
