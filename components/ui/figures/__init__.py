"""Chart builders. They draw what they are given and compute nothing."""
