from uuid import uuid4

from django import forms

from accounts.admin.forms import StepForm
from accounts.errors import invalid
from documents.photos import shrunk
from jobs.attachments import attach_photo
from jobs.models import Job, Photo

MOST_UPLOAD_BYTES = 30 * 1024**2
LONGEST_SIDE = 1600


class PhotoForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    file = forms.FileField(label="Photo", help_text="JPEG or PNG. It is made smaller, and loses its place and time.")
    subject = forms.ChoiceField(label="It shows", choices=Photo.Subject.choices, initial=Photo.Subject.OTHER)
    caption = forms.CharField(max_length=200, required=False)

    def add_to(self, job: Job) -> str:
        values = self.cleaned_data
        content = values["file"].size <= MOST_UPLOAD_BYTES and shrunk(values["file"].read(), LONGEST_SIDE)
        if not content:
            raise invalid("file", f"Must be a JPEG or PNG picture of at most {MOST_UPLOAD_BYTES // 1024**2} MB.")
        attach_photo(job, values["id"], values["subject"], content, values["caption"])
        return "The photo is stored."
