pragma solidity ^0.8.24;

import {AbstractCcipReadIsm} from "@hyperlane-xyz/core/contracts/isms/ccip-read/AbstractCcipReadIsm.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";

function attesterOf(bytes calldata signature, bytes calldata message) pure returns (address) {
    return ECDSA.recover(ECDSA.toEthSignedMessageHash(keccak256(message)), signature);
}

/// Reports any module type, and wants the attester's signature over the message id.
contract AttestedIsm {
    uint8 public immutable moduleType;
    address public immutable attester;

    constructor(uint8 reportedType, address signer) {
        moduleType = reportedType;
        attester = signer;
    }

    function verify(bytes calldata metadata, bytes calldata message) external view returns (bool) {
        return attesterOf(metadata, message) == attester;
    }
}

/// Wants the same signature, and names gateways that give it for a message id.
contract AttestedGatewayIsm is AbstractCcipReadIsm {
    address public immutable attester;

    constructor(string[] memory gateways, address signer) {
        _urls = gateways;
        attester = signer;
    }

    function verify(bytes calldata metadata, bytes calldata message) external view returns (bool) {
        return attesterOf(metadata, message) == attester;
    }

    function _offchainLookupCalldata(bytes calldata message) internal pure override returns (bytes memory) {
        return abi.encode(keccak256(message));
    }
}
