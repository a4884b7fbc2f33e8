"""The one canvas that every tool draws on: time across, pitch up."""
