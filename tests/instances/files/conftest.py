import pytest

import v2vmatch as vm


@pytest.fixture
def saved(tmp_path):
    """Put text or bytes in a file."""

    def save(content, name="rates.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def refusal():
    """The one line with which a file is refused."""

    def message(path, **options):
        with pytest.raises(vm.InputError) as caught:
            vm.read_instance(path, **options)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return message
