from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["core*", "gateway*", "fixpit_client*"]), "fixpit_config"],
    package_dir={"fixpit_config": "config"},
)
