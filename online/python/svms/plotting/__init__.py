"""The parts of svms.plot and svms-plot. They are no public interface."""
