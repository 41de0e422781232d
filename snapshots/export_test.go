package snapshots

// Spaced keeps older snapshots that many commands apart.
func (c Config) Spaced(commands uint64) Config {
	c.spacing = commands
	return c
}
