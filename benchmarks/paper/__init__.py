"""The paper's two experiments, and ours on the points that it leaves open."""
