"""The works that a methods paragraph may cite, by the words that cite them."""

REFERENCES = {
    "Akiba et al., 2019": (
        "Akiba T, et al. Optuna: a next-generation hyperparameter optimization framework. Proceedings of the 25th ACM "
        "SIGKDD Conference 2019:2623-2631. doi:10.1145/3292500.3330701"
    ),
    "Chen and Guestrin, 2016": (
        "Chen T, Guestrin C. XGBoost: a scalable tree boosting system. Proceedings of the 22nd ACM SIGKDD Conference "
        "2016:785-794. doi:10.1145/2939672.2939785"
    ),
    "Collins et al., 2024": (
        "Collins GS, et al. TRIPOD+AI statement: updated guidance for reporting clinical prediction models that use "
        "regression or machine learning methods. BMJ 2024;385:e078378. doi:10.1136/bmj-2023-078378"
    ),
    "Cox, 1972": (
        "Cox DR. Regression models and life-tables. Journal of the Royal Statistical Society B 1972;34:187-202. "
        "doi:10.1111/j.2517-6161.1972.tb00899.x"
    ),
    "Donoghue et al., 2020": (
        "Donoghue T, et al. Parameterizing neural power spectra into periodic and aperiodic components. Nature "
        "Neuroscience 2020;23:1655-1665. doi:10.1038/s41593-020-00744-x"
    ),
    "Dragomiretskiy and Zosso, 2014": (
        "Dragomiretskiy K, Zosso D. Variational mode decomposition. IEEE Transactions on Signal Processing "
        "2014;62:531-544. doi:10.1109/TSP.2013.2288675"
    ),
    "Gramfort et al., 2013": (
        "Gramfort A, et al. MEG and EEG data analysis with MNE-Python. Frontiers in Neuroscience 2013;7:267. "
        "doi:10.3389/fnins.2013.00267"
    ),
    "Huang et al., 2016": (
        "Huang NE, et al. On Holo-Hilbert spectral analysis: a full informational spectral representation for "
        "nonlinear and non-stationary data. Philosophical Transactions of the Royal Society A 2016;374:20150206. "
        "doi:10.1098/rsta.2015.0206"
    ),
    "Johnson et al., 2007": (
        "Johnson WE, Li C, Rabinovic A. Adjusting batch effects in microarray expression data using empirical Bayes "
        "methods. Biostatistics 2007;8:118-127. doi:10.1093/biostatistics/kxj037"
    ),
    "Pedregosa et al., 2011": (
        "Pedregosa F, et al. Scikit-learn: machine learning in Python. Journal of Machine Learning Research "
        "2011;12:2825-2830."
    ),
    "Pion-Tonachini et al., 2019": (
        "Pion-Tonachini L, Kreutz-Delgado K, Makeig S. ICLabel: an automated electroencephalographic independent "
        "component classifier, dataset, and website. NeuroImage 2019;198:181-197. doi:10.1016/j.neuroimage.2019.05.026"
    ),
    "Welch, 1967": (
        "Welch PD. The use of fast Fourier transform for the estimation of power spectra: a method based on time "
        "averaging over short, modified periodograms. IEEE Transactions on Audio and Electroacoustics 1967;15:70-73. "
        "doi:10.1109/TAU.1967.1161901"
    ),
}


def cited(text: str) -> list[str]:
    """Return the references of the works that a text cites, by alphabet."""
    return [reference for words, reference in REFERENCES.items() if words in text]
