pragma solidity ^0.8.24;

/// Stands in for the ArbSys precompile. Install it at 0x64.
contract ArbSysStandIn {
    event L2ToL1Tx(
        address caller,
        address indexed destination,
        uint256 indexed hash,
        uint256 indexed position,
        uint256 arbBlockNum,
        uint256 ethBlockNum,
        uint256 timestamp,
        uint256 callvalue,
        bytes data
    );

    bytes32[] public sends;

    function sendTxToL1(address to, bytes calldata data) external payable returns (uint256 position) {
        uint256 l1Block = block.number / 4;
        bytes32 send = keccak256(abi.encodePacked(msg.sender, to, block.number, l1Block, block.timestamp, msg.value, data));
        position = sends.length;
        sends.push(send);
        emit L2ToL1Tx(msg.sender, to, uint256(send), position, block.number, l1Block, block.timestamp, msg.value, data);
    }
}

/// Stands in for the NodeInterface that Arbitrum's nodes emulate. Install it at 0xc8.
contract NodeInterfaceStandIn {
    ArbSysStandIn private constant ARB_SYS = ArbSysStandIn(address(0x64));

    function constructOutboxProof(uint64 size, uint64 leaf)
        external
        view
        returns (bytes32 send, bytes32 root, bytes32[] memory proof)
    {
        require(msg.sender == tx.origin, "only a direct call reaches the node");
        require(leaf < size, "leaf is past the tree");
        uint256 depth = 0;
        while (1 << depth < size) depth++;
        bytes32[] memory nodes = new bytes32[](1 << depth);
        for (uint256 i = 0; i < size; i++) nodes[i] = keccak256(abi.encode(ARB_SYS.sends(i)));

        proof = new bytes32[](depth);
        for (uint256 height = 0; height < depth; height++) {
            proof[height] = nodes[(leaf >> height) ^ 1];
            for (uint256 i = 0; i < nodes.length >> (height + 1); i++) {
                nodes[i] = keccak256(abi.encode(nodes[2 * i], nodes[2 * i + 1]));
            }
        }
        return (ARB_SYS.sends(leaf), nodes[0], proof);
    }
}

/// Stands in for both the bridge and the outbox on L1. It runs a call once, and only with a proof.
contract OutboxStandIn {
    mapping(bytes32 root => bytes32 l2BlockHash) public roots;
    mapping(uint256 position => bool) public isSpent;
    address public l2ToL1Sender;

    function activeOutbox() external view returns (address) {
        return address(this);
    }

    /// What the rollup does when a challenge period ends.
    function confirm(bytes32 root) external {
        roots[root] = keccak256(abi.encode(root));
    }

    /// The arguments are decoded from calldata, as nine of them do not fit the stack.
    fallback() external {
        require(
            msg.sig == bytes4(keccak256("executeTransaction(bytes32[],uint256,address,address,uint256,uint256,uint256,uint256,bytes)"))
        );
        Execution memory call = abi.decode(bytes.concat(abi.encode(32), msg.data[4:]), (Execution));
        require(roots[rootOf(call)] != 0, "unknown root");
        require(!isSpent[call.position], "already spent");
        isSpent[call.position] = true;
        l2ToL1Sender = call.sender;
        (bool success,) = call.to.call{value: call.value}(call.data);
        require(success, "the call failed");
        l2ToL1Sender = address(0);
    }

    struct Execution {
        bytes32[] proof;
        uint256 position;
        address sender;
        address to;
        uint256 l2Block;
        uint256 l1Block;
        uint256 timestamp;
        uint256 value;
        bytes data;
    }

    function rootOf(Execution memory call) private pure returns (bytes32 node) {
        node = keccak256(
            abi.encodePacked(call.sender, call.to, call.l2Block, call.l1Block, call.timestamp, call.value, call.data)
        );
        node = keccak256(abi.encode(node));
        for (uint256 height = 0; height < call.proof.length; height++) {
            bytes32 sibling = call.proof[height];
            node = keccak256((call.position >> height) & 1 == 0 ? abi.encode(node, sibling) : abi.encode(sibling, node));
        }
    }
}
