// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

// No package ships Darwinia's ORMP 2.1 or Msgport. These keep their formats, and the rules that a relayer meets.
// They charge no fees, and anyone may configure them.

struct Message {
    address channel;
    uint256 index;
    uint256 fromChainId;
    address from;
    uint256 toChainId;
    address to;
    uint256 gasLimit;
    bytes encoded;
}

/// The last 84 bytes of a call from ORMP or a port.
function appended() pure returns (bytes32 id, uint256 chainId, address sender) {
    bytes calldata tail = msg.data[msg.data.length - 84:];
    return (bytes32(tail[:32]), uint256(bytes32(tail[32:64])), address(bytes20(tail[64:])));
}

contract OracleStandIn {
    mapping(uint256 => mapping(address => mapping(uint256 => bytes32))) public hashOf;

    function attest(uint256 chainId, address channel, uint256 index, bytes32 hash) external {
        hashOf[chainId][channel][index] = hash;
    }

    function verifyMessageProof(Message calldata m, bytes calldata) external view returns (bool) {
        return keccak256(abi.encode(m)) == hashOf[m.fromChainId][m.channel][m.index];
    }
}

contract OrmpStandIn {
    event MessageAccepted(bytes32 indexed msgHash, Message message);
    event MessageDispatched(bytes32 indexed msgHash, bool dispatchResult);

    uint256 public count;
    mapping(bytes32 => bool) public dones;
    mapping(address => address) private oracles;
    mapping(address => address) private relayers;

    /// The defaults are kept under the zero address.
    constructor(address oracle, address relayer) {
        oracles[address(0)] = oracle;
        relayers[address(0)] = relayer;
    }

    function setAppConfig(address oracle, address relayer) external {
        oracles[msg.sender] = oracle;
        relayers[msg.sender] = relayer;
    }

    function getAppConfig(address app) public view returns (address oracle, address relayer) {
        oracle = oracles[oracles[app] == address(0) ? address(0) : app];
        relayer = relayers[relayers[app] == address(0) ? address(0) : app];
    }

    function send(uint256 toChainId, address to, uint256 gasLimit, bytes calldata encoded) external {
        Message memory m = Message(address(this), count++, block.chainid, msg.sender, toChainId, to, gasLimit, encoded);
        emit MessageAccepted(keccak256(abi.encode(m)), m);
    }

    function recv(Message calldata m, bytes calldata proof) external returns (bool passed) {
        bytes32 id = keccak256(abi.encode(m));
        (address oracle, address relayer) = getAppConfig(m.to);
        require(msg.sender == relayer, "!auth");
        require(OracleStandIn(oracle).verifyMessageProof(m, proof), "!proof");
        require(m.toChainId == block.chainid, "!toChainId");
        require(!dones[id], "done");
        dones[id] = true;

        bytes memory data = abi.encodePacked(m.encoded, id, m.fromChainId, m.from);
        require((gasleft() - 5000) * 63 / 64 > m.gasLimit, "!gas");
        (passed,) = m.to.call{gas: m.gasLimit}(data);
        emit MessageDispatched(id, passed);
    }
}

contract RelayerStandIn {
    OrmpStandIn private immutable ormp;
    mapping(address => bool) public isApproved;

    constructor(OrmpStandIn protocol) {
        ormp = protocol;
    }

    function setApproved(address operator, bool approved) external {
        isApproved[operator] = approved;
    }

    function relay(Message calldata m) external {
        require(isApproved[msg.sender], "!approve");
        ormp.recv(m, "");
    }
}

abstract contract ChoosesRelayer {
    function choose(OrmpStandIn ormp, address relayer) external {
        ormp.setAppConfig(address(0), relayer);
    }
}

contract PortStandIn is ChoosesRelayer {
    event MessageRecv(bytes32 indexed msgId, bool result, bytes returnData);

    OrmpStandIn private immutable ormp;
    address private peer;

    constructor(OrmpStandIn protocol) {
        ormp = protocol;
    }

    function setPeer(address port) external {
        peer = port;
    }

    function send(uint256 toChainId, address toDapp, uint256 gasLimit, bytes calldata message) external {
        ormp.send(toChainId, peer, gasLimit, abi.encodeCall(this.recv, (msg.sender, toDapp, message)));
    }

    function recv(address fromDapp, address toDapp, bytes calldata message) external {
        (bytes32 id, uint256 chainId, address sender) = appended();
        require(msg.sender == address(ormp) && sender == peer, "!auth");
        (bool passed, bytes memory result) = toDapp.call(abi.encodePacked(message, id, chainId, fromDapp));
        emit MessageRecv(id, passed, result);
    }
}

/// An app, or a dapp behind a port, that takes as many calls as it has room for.
contract OrmpApp is ChoosesRelayer {
    uint256 public room = 100;
    uint256 public taken;
    uint256 public gasGiven;
    address public lastSender;

    function setRoom(uint256 calls) external {
        room = calls;
    }

    function take() external {
        gasGiven = gasleft();
        require(taken++ < room, "no room");
        (,, lastSender) = appended();
    }
}
