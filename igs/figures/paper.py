"""The paper's two example channels."""

import numpy as np

H1 = np.array([[1.4070, 0.9288], [0.9288, 1.7367]]) * np.exp(1j * np.array([[0.2721, 1.8320], [1.8320, 1.1136]]))
H2 = np.array([[0.3764, 0.4029], [1.8542, 0.6277]]) * np.exp(1j * np.array([[1.4381, 0.9486], [2.8153, 2.3697]]))
