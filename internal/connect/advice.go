package connect

import (
	"fmt"
	"strings"
)

const raftPortAdvice = "Is that a node's Raft port? Clients use its --listen address, by default port 7001"

// advice pairs the symptoms of a wrong address or flag with the remedy. They are
// text because the client reports several nodes' failures in one message.
var advice = []struct{ symptom, remedy string }{
	{"HTTP request to an HTTPS server", "That node uses TLS: begin its URL with https://, and give --ca"},
	{"HTTP response to HTTPS client", "That node does not use TLS: begin its URL with http://"},
	{"failed to verify certificate", "Give --ca the cluster's authority, such as cluster/shared/ca.pem, and use a host that the node's certificate names"},
	{"tls: certificate required", raftPortAdvice},
	{":7101: read: connection reset", raftPortAdvice},
	{":80: connect", "Is the port missing? A node's is 7001 by default"},
	{":443: connect", "Is the port missing? A node's is 7001 by default"},
}

// Advised adds the likely remedy to a failure to reach a node, if there is one.
func Advised(err error) error {
	for _, a := range advice {
		if err != nil && strings.Contains(err.Error(), a.symptom) {
			return fmt.Errorf("%w\n%s", err, a.remedy)
		}
	}
	return err
}
