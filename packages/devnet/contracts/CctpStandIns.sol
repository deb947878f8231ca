// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";

// No package ships Circle's CCTP v2 contracts. These keep their formats, and the rules that a relayer meets.

uint32 constant V2 = 1;
uint32 constant FINAL = 2000;
uint32 constant LEAST_FINALITY = 500;

function toWord(address account) pure returns (bytes32) {
    return bytes32(uint256(uint160(account)));
}

function toAddress(bytes32 word) pure returns (address) {
    return address(uint160(uint256(word)));
}

interface Handler {
    function handleReceiveFinalizedMessage(uint32, bytes32, uint32, bytes calldata) external returns (bool);
    function handleReceiveUnfinalizedMessage(uint32, bytes32, uint32, bytes calldata) external returns (bool);
}

contract UsdcStandIn is ERC20("Stand-in USD Coin", "USDC") {
    function mint(address to, uint256 amount) external {
        _mint(to, amount);
    }

    function burn(address from, uint256 amount) external {
        _burn(from, amount);
    }
}

contract TransmitterStandIn {
    event MessageSent(bytes message);
    event MessageReceived(
        address indexed caller,
        uint32 sourceDomain,
        bytes32 indexed nonce,
        bytes32 sender,
        uint32 indexed finalityThresholdExecuted,
        bytes messageBody
    );

    uint32 public constant version = V2;
    uint32 public immutable localDomain;
    uint256 public immutable signatureThreshold;
    bool public paused;
    mapping(address => bool) public isEnabledAttester;
    mapping(bytes32 => uint256) public usedNonces;

    constructor(uint32 domain, address[] memory attesters, uint256 threshold) {
        localDomain = domain;
        signatureThreshold = threshold;
        for (uint256 i; i < attesters.length; i++) isEnabledAttester[attesters[i]] = true;
        // Emitted bytes carry nonce zero, so they can never be delivered as they are.
        usedNonces[0] = 1;
    }

    function setPaused(bool value) external {
        paused = value;
    }

    function sendMessage(uint32 destination, bytes32 recipient, bytes32 caller, uint32 minFinality, bytes calldata body)
        external
    {
        bytes memory route = abi.encodePacked(V2, localDomain, destination, bytes32(0), toWord(msg.sender), recipient);
        emit MessageSent(abi.encodePacked(route, caller, minFinality, uint32(0), body));
    }

    function receiveMessage(bytes calldata message, bytes calldata attestation) external returns (bool) {
        require(!paused, "Pausable: paused");
        checkSignatures(keccak256(message), attestation);
        require(uint32(bytes4(message[8:12])) == localDomain, "Invalid destination domain");
        bytes32 caller = bytes32(message[108:140]);
        require(caller == 0 || caller == toWord(msg.sender), "Invalid caller for message");
        require(uint32(bytes4(message[0:4])) == V2, "Invalid message version");
        bytes32 nonce = bytes32(message[12:44]);
        require(usedNonces[nonce] == 0, "Nonce already used");
        usedNonces[nonce] = 1;
        handOver(message, nonce);
        return true;
    }

    function checkSignatures(bytes32 digest, bytes calldata attestation) private view {
        require(attestation.length == 65 * signatureThreshold, "Invalid attestation length");
        address previous;
        for (uint256 start; start < attestation.length; start += 65) {
            address signer = ECDSA.recover(digest, attestation[start:start + 65]);
            require(signer > previous, "Invalid signature order or dupe");
            require(isEnabledAttester[signer], "Invalid signature: not attester");
            previous = signer;
        }
    }

    function handOver(bytes calldata message, bytes32 nonce) private {
        uint32 source = uint32(bytes4(message[4:8]));
        bytes32 sender = bytes32(message[44:76]);
        uint32 finality = uint32(bytes4(message[144:148]));
        Handler handler = Handler(toAddress(bytes32(message[76:108])));
        bytes memory body = message[148:];
        bool handled = finality < FINAL
            ? handler.handleReceiveUnfinalizedMessage(source, sender, finality, body)
            : handler.handleReceiveFinalizedMessage(source, sender, finality, body);
        require(handled, "Handler failed");
        emit MessageReceived(msg.sender, source, nonce, sender, finality, body);
    }
}

contract TokenMessengerStandIn is Handler {
    uint32 public constant messageBodyVersion = V2;
    TransmitterStandIn public immutable localMessageTransmitter;
    UsdcStandIn private immutable token;
    mapping(uint32 => bytes32) public remoteTokenMessengers;

    constructor(TransmitterStandIn transmitter, UsdcStandIn usdc) {
        localMessageTransmitter = transmitter;
        token = usdc;
    }

    function addRemoteTokenMessenger(uint32 domain, bytes32 messenger) external {
        remoteTokenMessengers[domain] = messenger;
    }

    function depositForBurn(
        uint256 amount,
        uint32 destination,
        bytes32 mintRecipient,
        address burnToken,
        bytes32 caller,
        uint256 maxFee,
        uint32 minFinality
    ) external {
        require(burnToken == address(token) && maxFee < amount, "Invalid burn");
        token.burn(msg.sender, amount);
        bytes memory body = abi.encodePacked(V2, toWord(burnToken), mintRecipient, amount, toWord(msg.sender));
        body = abi.encodePacked(body, maxFee, uint256(0), uint256(0));
        localMessageTransmitter.sendMessage(destination, remoteTokenMessengers[destination], caller, minFinality, body);
    }

    function handleReceiveFinalizedMessage(uint32 source, bytes32 sender, uint32, bytes calldata body)
        external
        returns (bool)
    {
        return mint(source, sender, body);
    }

    function handleReceiveUnfinalizedMessage(uint32 source, bytes32 sender, uint32 finality, bytes calldata body)
        external
        returns (bool)
    {
        require(finality >= LEAST_FINALITY, "Unsupported finality threshold");
        return mint(source, sender, body);
    }

    function mint(uint32 source, bytes32 sender, bytes calldata body) private returns (bool) {
        require(msg.sender == address(localMessageTransmitter), "Invalid message transmitter");
        require(sender == remoteTokenMessengers[source], "Remote TokenMessenger unsupported");
        require(uint32(bytes4(body[0:4])) == V2, "Invalid message body version");
        uint256 expiration = uint256(bytes32(body[196:228]));
        require(expiration == 0 || expiration > block.number, "Message expired and must be re-signed");
        uint256 fee = uint256(bytes32(body[164:196]));
        require(fee <= uint256(bytes32(body[132:164])), "Fee exceeds max fee");
        token.mint(toAddress(bytes32(body[36:68])), uint256(bytes32(body[68:100])) - fee);
        return true;
    }
}

/// Makes one call several times in one transaction.
contract Repeater {
    function repeat(address target, bytes calldata data, uint256 times) external {
        for (uint256 i; i < times; i++) {
            (bool success,) = target.call(data);
            require(success, "The call failed");
        }
    }
}

/// A recipient that refuses fast messages.
contract FinalizedOnly {
    uint256 public received;

    function handleReceiveFinalizedMessage(uint32, bytes32, uint32, bytes calldata) external returns (bool) {
        received++;
        return true;
    }
}
