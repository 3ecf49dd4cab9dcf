"""The paper's figures and claims, and those that go past it. docs/reproduction.md is their manual."""
