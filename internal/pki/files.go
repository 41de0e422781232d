package pki

// Where core init puts, within a cluster's directory, what callers and nodes
// prove themselves by.
const (
	CAFile          = "shared/ca.pem"
	CAKeyFile       = "private/ca-key.pem"
	CredentialsFile = "shared/credentials.toml"
	TokenFile       = "private/operator.token"
)
