package raftfsm

// ClaimRules makes a node tell its peers that it supports a rules version.
func (c *Config) ClaimRules(version int64) { c.rules = version }
