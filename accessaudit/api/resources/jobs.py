"""Work that goes on in the background."""

from accessaudit.api import listing
from accessaudit.api.resource import Records, post
from accessaudit.api.serializers import Row
from cases import access, jobs
from cases.models import Job


class JobSerializer(Row):
    class Meta:
        model = Job
        fields = (
            *("id", "company", "title", "state", "progress", "error"),
            *("queued_at", "finished_at"),
        )


class Jobs(Records):
    serializer_class = JobSerializer
    filters = {"company": listing.Id(), "state": listing.one_of(Job.State.values)}

    @post(access.WORKERS, status=202)
    def retry(self, job: Job) -> Job:
        """Run a failed job again."""
        jobs.retry(self.actor, job)
        return job
